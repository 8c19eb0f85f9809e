#include <mfdeal/estimates/error_estimate.h> // this header's former place
