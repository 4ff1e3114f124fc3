// A helper is a Python function that the core calls. All are listed in helpers.hpp.
#pragma once

#include <vector>

#include "calls/locks.hpp"

namespace pkafast {

class AnyHelper {
 public:
  // The name is one in pkafast._helpers, or "Class.method".
  AnyHelper(const char* name, int arity) : name(name), arity(arity) { all().push_back(this); }
  AnyHelper(const AnyHelper&) = delete;

  static std::vector<AnyHelper*>& all() {
    static std::vector<AnyHelper*> helpers;
    return helpers;
  }

  const char* const name;
  const int arity;
  // It is looked up when pkafast is imported, and never released.
  py::handle function;
};

template <int Arity>
struct Helper : AnyHelper {
  explicit Helper(const char* name) : AnyHelper(name, Arity) {}

  template <class... Arguments>
  py::object operator()(const Arguments&... arguments) const {
    static_assert(sizeof...(Arguments) == Arity);
    return function(arguments...);
  }
};

// An opener may wait for a user's iterator, so other threads may use the state meanwhile.
template <int Arity>
struct Opener : Helper<Arity> {
  using Helper<Arity>::Helper;

  // The copies keep a state's heading alive.
  template <class... Arguments>
  py::object operator()(const Arguments... arguments) const {
    return while_unlocked([&] { return Helper<Arity>::operator()(arguments...); });
  }
};

}  // namespace pkafast
