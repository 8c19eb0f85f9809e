#include <mfdeal/lac/linear_solver_settings.h> // this header's former place
