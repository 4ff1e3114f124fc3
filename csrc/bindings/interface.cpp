// Tells Numba where the functions of pkafast/interface.h are, and what they take.
#include "pkafast/interface.h"

#include "bindings.hpp"

namespace pkafast {
namespace {

// The letters are explained in pkafast._numba.foreign.
template <class Parameter>
constexpr char letter_of() {
  if constexpr (std::is_same_v<Parameter, std::int64_t>) {
    return 'i';
  } else if constexpr (std::is_same_v<Parameter, double>) {
    return 'd';
  } else if constexpr (std::is_same_v<Parameter, const std::int64_t*>) {
    return 'I';
  } else if constexpr (std::is_same_v<Parameter, const double*>) {
    return 'D';
  } else if constexpr (std::is_same_v<Parameter, const pkafast_array*>) {
    return 'a';
  } else if constexpr (std::is_same_v<Parameter, const pkafast_cell*>) {
    return 'r';
  } else {
    static_assert(std::is_pointer_v<Parameter> &&
                  !std::is_const_v<std::remove_pointer_t<Parameter>>);
    return 'w';
  }
}

template <class Returned, class... Parameters>
py::tuple described(Returned (*function)(Parameters...)) {
  return py::make_tuple(reinterpret_cast<std::uintptr_t>(function),
                        std::string{letter_of<Parameters>()...});
}

}  // namespace

void register_interface(py::module_& module) {
  py::dict functions;
  functions["last_refusal"] = described(pkafast_last_refusal);
  functions["kept_shape"] = described(pkafast_kept_shape);
  functions["estimate"] = described(pkafast_estimate);
  functions["skew_or_kurtosis"] = described(pkafast_skew_or_kurtosis);
  functions["count_variables"] = described(pkafast_count_variables);
  functions["matrix"] = described(pkafast_matrix);
  functions["update_prior"] = described(pkafast_update_prior);
  functions["shape_of_lines"] = described(pkafast_shape_of_lines);
  functions["move"] = described(pkafast_move);
  functions["move_closed"] = described(pkafast_move_closed);
  functions["fade"] = described(pkafast_fade);
  functions["update"] = described(pkafast_update);
  functions["push"] = described(pkafast_push);
  functions["merge"] = described(pkafast_merge);
  functions["decay"] = described(pkafast_decay);
  functions["update_bins"] = described(pkafast_update_bins);
  functions["merge_bins"] = described(pkafast_merge_bins);
  functions["decay_bins"] = described(pkafast_decay_bins);
  functions["read_bins"] = described(pkafast_read_bins);
  functions["allow_push"] = described(pkafast_allow_push);
  functions["refuse_index"] = described(pkafast_refuse_index);
  functions["covariance_size"] = described(pkafast_covariance_size);
  functions["covariance_columns"] = described(pkafast_covariance_columns);
  functions["update_covariance"] = described(pkafast_update_covariance);
  functions["push_row"] = described(pkafast_push_row);
  functions["merge_covariance"] = described(pkafast_merge_covariance);
  functions["decay_covariance"] = described(pkafast_decay_covariance);
  functions["read_covariance"] = described(pkafast_read_covariance);
  module.attr("INTERFACE") = functions;
}

}  // namespace pkafast
