// Takes new rows into an Online.
#pragma once

#include "functions/lines.hpp"
#include "online/state.hpp"

namespace pkafast {

struct NewRows {
  // They have been opened with their heading.
  Lines& lines;
  // The arguments that tell the zones of the times.
  py::handle values, times;
  // Turns the function's result into what the call returns.
  std::function<py::object(py::object)> present;
};

py::object extend(OnlineState& state, const NewRows& rows);

}  // namespace pkafast
