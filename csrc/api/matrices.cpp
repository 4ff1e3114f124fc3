// The covariance and correlation matrices of one or two arrays, with NumPy's conventions.
#include <cmath>

#include "api/tables.hpp"
#include "isa/dispatch.hpp"
#include "states/comoments.hpp"
#include "states/scaled.hpp"
#include "threads/threads.hpp"

namespace pkafast {
namespace {

// `m` and `y`, side by side.
class Variables {
 public:
  Variables(const pkafast_array* m, const pkafast_array* y, bool rowvar) {
    add("m", m, rowvar);
    // With no variables in m, NumPy does not look at y.
    if (!y || width_ == 0) return;
    // It takes a y of one row as one variable, whatever rowvar says.
    add("y", y, rowvar || (y->rank == 2 && y->lengths[0] == 1));
    if (groups_[1].rows.length == rows()) return;
    refuse("the first argument has " + std::to_string(rows()) + " observations, but y has " +
           std::to_string(groups_[1].rows.length));
  }

  Index rows() const { return groups_[0].rows.length; }
  Index width() const { return width_; }
  Table table() const { return {groups_, count_, width_}; }

  // For each column, a power of two near its largest magnitude.
  std::vector<int> exponents() const {
    std::vector<int> all;
    for (const ColumnGroup* group = groups_; group < groups_ + count_; ++group) {
      Request request;
      request.inputs[kValues] = group->inputs[kValues];
      request.rank = 2;
      request.axes[0] = group->rows;
      request.axes[1] = group->columns;
      const Cells bounds({2, true}, {lay_out_cells(request)});
      summarize(request, bounds, 1, reduce_request);
      for (const int exponent : exponents_for(bounds)) all.push_back(exponent);
    }
    return all;
  }

  // Writes some rows of each column, over its power of two. The columns follow each other.
  void read_scaled(Index first, Index count, const int* exponents, Twofold<>* out) const {
    std::vector<double> high(count), low(count);
    for (const ColumnGroup* group = groups_; group < groups_ + count_; ++group) {
      for (Index column = 0; column < group->columns.length; ++column) {
        const bool is_long =
            kernels().read_values(*group, column, first, count, high.data(), low.data());
        for (Index i = 0; i < count; ++i)
          out[i] = {std::ldexp(high[i], -*exponents),
                    is_long ? std::ldexp(low[i], -*exponents) : 0};
        out += count;
        ++exponents;
      }
    }
  }

 private:
  void add(const char* name, ArrayView values, bool lie_across) {
    if (values.rank() > 2) refuse(name + std::string(" has more than 2 dimensions"));
    groups_[count_] = columns_of(values, lie_across);
    width_ += groups_[count_].columns.length;
    ++count_;
    check_width(width_, false);
  }

  ColumnGroup groups_[2];
  Index count_ = 0, width_ = 0;
};

Comoments summarize_scaled(const Variables& variables, const std::vector<int>& exponents) {
  constexpr Index kValuesAtOnce = 1 << 17, kSize = sizeof(Twofold<>);
  const Index p = variables.width(), step = std::min(variables.rows(), kValuesAtOnce / p);
  std::vector<Twofold<>> block(step * p);
  const Operand values{reinterpret_cast<const char*>(block.data()), Type::twofold};
  Comoments summary(p);
  for (Index first = 0; first < variables.rows(); first += step) {
    const Index count = std::min(step, variables.rows() - first);
    variables.read_scaled(first, count, exponents.data(), block.data());
    const ColumnGroup group{{values}, {count, {kSize}, true}, {p, {count * kSize}, false}, false};
    fold_table({&group, 1, p}, summary.complete());
  }
  return summary;
}

void scale_up(double* matrix, const std::vector<int>& exponents) {
  for (const int of_row : exponents) {
    for (const int of_column : exponents) {
      *matrix = std::ldexp(*matrix, of_row + of_column);
      ++matrix;
    }
  }
}

}  // namespace
}  // namespace pkafast

using namespace pkafast;

int pkafast_count_variables(int64_t* count, const pkafast_array* m, const pkafast_array* y,
                            int64_t rowvar) {
  return status_of([&] { *count = Variables(m, y, rowvar).width(); });
}

int pkafast_matrix(double* results, int64_t statistic, const pkafast_array* m,
                   const pkafast_array* y, int64_t rowvar, const double* given_ddof) {
  return status_of([&] {
    const ThreadPermit permit(false);
    const double ddof = given_ddof ? checked_finite("ddof", *given_ddof) : 1;
    if (ddof != std::floor(ddof)) refuse("ddof must be integer");
    const Variables variables(m, y, rowvar);
    if (variables.width() == 0) return;
    Comoments summary(variables.width());
    const Findings findings =
        variables.rows() > 0 ? fold_table(variables.table(), summary.complete()) : 0;
    std::vector<int> exponents;
    if (summary.is_out_of_range(findings)) {
      exponents = variables.exponents();
      summary = summarize_scaled(variables, exponents);
    }
    if (statistic == PKAFAST_CORRELATION) return summary.write_correlation(0, results);
    summary.write_covariance({ddof}, 0, results);
    scale_up(results, exponents);
  });
}
