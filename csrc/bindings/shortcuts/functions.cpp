// Hands out the shortcuts for functions, by name.
#include "shortcuts/shortcut.hpp"

namespace pkafast {

void register_function_shortcuts(py::module_& module) {
  Definers definers;
  add_prior_shortcut(definers, module);
  module.def("set_plain_reader", [](py::object read, py::object compare, py::type piece) {
    plain_reader = read.release().ptr(), label_comparer = compare.release().ptr();
    piece_type = reinterpret_cast<PyTypeObject*>(piece.release().ptr());
  });
  module.def("function_shortcut",
             [definers](const std::string& name, const std::string& doc, py::object general) {
               return py::reinterpret_steal<py::object>(PyCFunction_NewEx(
                   definers.at(name)(name, doc, general), nullptr, py::str("pkafast").ptr()));
             });
}

}  // namespace pkafast
