#include <mfdeal/estimates/upscaling.h> // this header's former place
