#include "calls/python.hpp"

namespace pkafast {
namespace {

// A name that is missing fails the import, and not some rare call.
void use_helpers(py::handle module) {
  const py::object getter = py::module_::import("operator").attr("attrgetter");
  for (AnyHelper* helper : AnyHelper::all())
    helper->function = getter(helper->name)(module).release();
  python::stats_class = py::object(module.attr("Stats")).release();
  python::blank_heading = new py::object(immortal(module.attr("BLANK")));
}

}  // namespace

void register_helpers(py::module_& module) {
  python::numpy_module = py::module_::import("numpy").release();
  module.def("use_helpers", use_helpers);
  py::dict arities;
  for (const AnyHelper* helper : AnyHelper::all()) arities[helper->name] = helper->arity;
  module.attr("HELPERS") = arities;
}

}  // namespace pkafast
