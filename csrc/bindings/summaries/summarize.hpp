// Input -> Cells.
#pragma once

#include "input/reduction.hpp"
#include "input/run.hpp"
#include "states/scaled.hpp"
#include "summaries/reports.hpp"

namespace pkafast {

enum class Backend { native, numba };

// Each value is multiplied by `scale` first. Adds what the kernels noticed to `findings`.
Cells summarize(Reduction& input, Layout layout, Findings& findings, double scale = 1,
                Backend backend = Backend::native);

// The input may be a stream.
Scaled scaled_summary(Reduction& input, Layout layout);
// The statistic of the values themselves.
py::object report(const Scaled& summary, const Query& query);

}  // namespace pkafast
