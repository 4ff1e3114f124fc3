// Covariance and correlation matrices. Python has containers and NumPy's rarer conventions.
#include <cmath>

#include "calls/entry.hpp"
#include "functions/results.hpp"
#include "functions/variables.hpp"

namespace pkafast {
namespace {

// The comoments of each column over 2^exponents, which must not overflow before the answer does.
class ScaledComoments {
 public:
  PKAFAST_INLINE explicit ScaledComoments(Tables& tables)
      : summary_(summarize_rows(tables, NanPolicy::propagate, findings_, &square_)) {
    if (findings_ & kSawInfinity) python::signal_infinity(findings_);
    if (!summary_.is_out_of_range(findings_)) return;
    exponents_ = scale_down(tables, NanPolicy::propagate);
    summary_ = summarize_rows(tables, NanPolicy::propagate, findings_, &square_);
  }

  // Only one matrix can be had, since a wide summary is overwritten by it.
  py::object covariance(double divisor) const {
    return matrix([&](const Covariance& it, double* out) { write_covariance(it, divisor, out); });
  }
  py::object correlation() const { return matrix(write_correlation); }

  double squares(Index column) const { return summary_.columns[column].central_sums[0].high; }

  double unscaled_mean(Index column) const {
    const int exponent = exponents_.is_none() ? 0 : exponents_[py::int_(column)].cast<int>();
    return std::ldexp(mean(summary_.columns[column]), exponent);
  }

  const Comoments& summary() const { return summary_; }
  // None unless they are needed.
  const py::object& exponents() const { return exponents_; }

 private:
  template <class Write>
  py::object matrix(Write write) const {
    const Index p = summary_.width();
    if (!square_) return new_square(p, [&](double* out) { write(summary_.complete(), out); });
    write(Covariance{p, summary_.columns.data(), nullptr}, Doubles(square_).data);
    return square_;
  }

  Findings findings_ = 0;
  py::object square_;
  Comoments summary_;
  py::object exponents_ = py::none();
};

// What the weights stand for. With `both` kinds, the last column tells the freedom regained.
enum class Weighting { frequencies, reliabilities, both };

PKAFAST_INLINE py::object covariance_matrix(Tables& tables, py::handle bias, py::handle ddof,
                                            Weighting weighting) {
  const ScaledComoments scaled(tables);
  const Moments<> first = scaled.summary().columns[0];
  if (tables.weights && first.weight.high == 0)
    raise_error(PyExc_ZeroDivisionError, "Weights sum to zero, can't be normalized");
  const double lost = ddof.is_none() ? !is_true(bias) : finite_number("ddof", py::int_(held(ddof)));
  Divisor divisor{lost, weighting != Weighting::frequencies};
  if (weighting == Weighting::both) divisor.regained = scaled.unscaled_mean(tables.width() - 1);
  const double freedom = divisor.of(first);
  if (std::isnan(freedom)) python::warn_of_too_few_rows(tables.rows());
  py::object matrix = scaled.covariance(freedom);
  return scaled.exponents().is_none() ? matrix : python::scaled_up(matrix, scaled.exponents());
}

// A complex variable has two `parts`. All the real ones come first.
void warn_like_corrcoef(const ScaledComoments& scaled, Index rows, int parts) {
  const Index variables = scaled.summary().width() / parts;
  bool is_flat = false;
  for (Index i = 0; i < variables; ++i)
    is_flat |= scaled.squares(i) == 0 && (parts == 1 || scaled.squares(variables + i) == 0);
  if (scaled.summary().columns[0].weight.high <= 1) {
    python::warn_of_too_few_rows(rows);
  } else if (is_flat) {
    python::signal_division();
  }
}

PKAFAST_INLINE py::object correlation_matrix(Tables& tables) {
  const ScaledComoments scaled(tables);
  py::object matrix = scaled.correlation();
  warn_like_corrcoef(scaled, tables.rows(), 1);
  return matrix;
}

PKAFAST_INLINE bool is_usual_dtype(py::handle dtype) {
  if (dtype.is_none()) return true;
  const py::object wanted = as_dtype(dtype);
  return PyTypeNum_ISFLOAT(as_descr(wanted)->type_num) && has_kernel(as_descr(wanted));
}

PKAFAST_INLINE py::object in_dtype(py::object matrix, py::handle dtype) {
  return dtype.is_none() ? matrix : matrix.attr("astype")(dtype, py::arg("copy") = false);
}

bool are_plainly_whole(PyArrayObject* vector) {
  if (!PyArray_ISFLOAT(vector)) return true;
  if (PyArray_TYPE(vector) != NPY_DOUBLE || !PyArray_ISCARRAY_RO(vector)) return false;
  const auto* const first = static_cast<const double*>(PyArray_DATA(vector));
  return std::all_of(first, first + PyArray_SIZE(vector),
                     [](double x) { return x == std::rint(x); });
}

// Returns false unless there are none, or they are of one kind, plain, and one for each row.
PKAFAST_INLINE bool read_plain_weights(py::handle fweights, py::handle aweights, Tables& tables) {
  if (fweights.is_none() && aweights.is_none()) return true;
  if (!fweights.is_none() && !aweights.is_none()) return false;
  tables.weights = Data::plain(fweights.is_none() ? aweights : fweights);
  const Data& weights = tables.weights;
  if (!weights || weights.rank() != 1 || weights.length(0) != tables.rows()) return false;
  return fweights.is_none() || are_plainly_whole(weights.array());
}

py::object cov_entry(py::handle m, py::handle y, py::handle rowvar, py::handle bias,
                     py::handle ddof, py::handle fweights, py::handle aweights, py::handle dtype) {
  if (!ddof.is_none() && ddof.not_equal(py::int_(held(ddof)))) bad_value("ddof must be integer");
  Tables tables;
  const bool is_usual = read_plain_variables(m, y, rowvar, tables) && is_usual_dtype(dtype) &&
                        read_plain_weights(fweights, aweights, tables);
  if (!is_usual) return python::cov_like_numpy(m, y, rowvar, bias, ddof, fweights, aweights, dtype);
  const auto weighting = aweights.is_none() ? Weighting::frequencies : Weighting::reliabilities;
  py::object matrix = covariance_matrix(tables, bias, ddof, weighting);
  // NumPy's float64 weights widen the result.
  return squeezed(tables.weights ? std::move(matrix) : in_dtype(std::move(matrix), dtype));
}

py::object corrcoef_entry(py::handle x, py::handle y, py::handle rowvar, py::handle dtype) {
  Tables tables;
  const bool is_usual = read_plain_variables(x, y, rowvar, tables) && is_usual_dtype(dtype);
  if (!is_usual) return python::corrcoef_like_numpy(x, y, rowvar, dtype);
  return squeezed_to_number(in_dtype(correlation_matrix(tables), dtype));
}

// These three serve pkafast._functions.matrix_conventions.
py::object covariance_of_tables(py::handle descriptions, py::handle weights, py::handle kind,
                                py::handle bias, py::handle ddof) {
  static constexpr const char* kNames[] = {"frequencies", "reliabilities", "both"};
  const auto weighting = Weighting(one_of("the weighting", kind, kNames, std::size(kNames)));
  Tables tables = opened_tables(descriptions, weights);
  return covariance_matrix(tables, bias, ddof, weighting);
}

py::object correlation_of_tables(py::handle descriptions) {
  Tables tables = opened_tables(descriptions);
  return correlation_matrix(tables);
}

// The comoments of the parts of complex variables, and their exponents.
py::object comoments_of_parts(py::handle descriptions) {
  Tables tables = opened_tables(descriptions);
  const ScaledComoments scaled(tables);
  warn_like_corrcoef(scaled, tables.rows(), 2);
  return py::make_tuple(scaled.covariance(1), scaled.exponents());
}

}  // namespace

void register_covariance_functions(py::module_& module) {
  define<cov_entry>(module, "cov");
  define<corrcoef_entry>(module, "corrcoef");
  define<covariance_of_tables>(module, "covariance_of_tables");
  define<correlation_of_tables>(module, "correlation_of_tables");
  define<comoments_of_parts>(module, "comoments_of_parts");
}

}  // namespace pkafast
