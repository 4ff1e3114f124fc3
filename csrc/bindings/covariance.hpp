// Reading a covariance state as a matrix.
#pragma once

#include "request.hpp"

namespace pkafast {

// Sets out[i][j] = out[j][i] = comoment / (scales[i] * scales[j] * divisor), within +-limit. The
// diagonal is left alone.
void unpack_comoments(const double* cross, const double* scales, Index columns, double divisor,
                      double limit, double* out);

}  // namespace pkafast
