// How an entry gets the arguments that hold data. If all are plain, no Python runs. Otherwise one
// call of an opener, from pkafast._openers, opens them all and checks their labels.
#pragma once

#include "input/reduction.hpp"

namespace pkafast {

// An argument before it is known whether all of the call's are plain.
class Argument {
 public:
  // One that the call does not have.
  Argument() = default;
  PKAFAST_INLINE Argument(py::handle given, PlainReader read = plain_reals)
      : given_(given), read_(read) {}
  // None is an argument that was not given.
  static PKAFAST_INLINE Argument optional(py::handle given, PlainReader read = plain_reals) {
    return {is_given(given) ? given : py::handle(), read};
  }

  // Returns false if it is a container.
  PKAFAST_INLINE bool read_into(Data& data) const {
    if (!given_) return true;
    data = Data::plain(given_, read_);
    return bool(data);
  }
  // What an opener gets: the array if it has been read into `data`, so that no list is read twice.
  py::handle for_opener(const Data& data) const { return data ? data.object() : or_none(given_); }

 private:
  py::handle given_;
  PlainReader read_ = nullptr;
};

// Takes an OpenedReduction of pkafast._openers.reductions.
Reduction opened_reduction(py::handle opened, NanPolicy policy);

}  // namespace pkafast
