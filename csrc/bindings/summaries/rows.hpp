// Rows -> Comoments.
#pragma once

#include <functional>

#include "input/reduction.hpp"
#include "states/comoments.hpp"
#include "summaries/reports.hpp"

namespace pkafast {

// Some columns of a table. Making an array that shows them so takes as long as a small covariance,
// and the kernels need none.
struct ColumnsOf {
  // With fewer than two axes, it is one column.
  Data data;
  bool is_transposed = false;

  Index rows() const { return data.rank() == 0 ? 1 : data.length(is_transposed); }
  Index width() const { return data.rank() < 2 ? 1 : data.length(!is_transposed); }
  Data table() const { return data.as_table(is_transposed); }
};

// Tables that lie side by side, with a weight for each row.
struct Tables {
  std::vector<ColumnsOf> each;
  Data weights;

  Index rows() const { return each[0].rows(); }
  Index width() const;
};

// A kernel gets this many products of two values at a time, which keeps Ctrl-C prompt.
constexpr Index kProductsAtOnce = 1 << 30;

// Calls visit with at most `step` rows at a time, and with what any `reader` made of those rows.
// Joins the findings that it returns.
Findings each_block(const Tables& tables, NanPolicy policy, Index step,
                    const std::function<Findings(const Table&, py::handle read)>& visit,
                    py::handle reader = {});

// A summary that is to be read once, and never merged, may leave out its comoments. It then sets
// `square` to an array that has them as its upper triangle.
Comoments summarize_rows(const Tables& tables, NanPolicy policy, Findings& findings,
                         py::object* square = nullptr);
// NaN and missing values are gaps.
Comoments summarize_pairs(const Tables& tables);

}  // namespace pkafast
