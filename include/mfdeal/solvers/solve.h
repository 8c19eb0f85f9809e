#include <mfdeal/solve.h> // this header's former place
