// The three structs of Arrow's C data interface, whose layout its specification fixes.
#pragma once

#include <cstdint>

namespace pkafast::arrow {

struct Schema {
  const char *format, *name, *metadata;
  std::int64_t flags, child_count;
  Schema **children, *dictionary;
  void (*release)(Schema*);
  void* producer_data;
};

struct Array {
  std::int64_t length, null_count, offset, buffer_count, child_count;
  const void** buffers;
  Array **children, *dictionary;
  void (*release)(Array*);
  void* producer_data;

  const char* buffer(std::int64_t index) const { return static_cast<const char*>(buffers[index]); }
  // Null if every entry is valid.
  const char* validity() const { return null_count != 0 && buffer_count > 0 ? buffer(0) : nullptr; }
};

struct Stream {
  int (*get_schema)(Stream*, Schema*);
  int (*get_next)(Stream*, Array*);
  const char* (*get_last_error)(Stream*);
  void (*release)(Stream*);
  void* producer_data;
};

}  // namespace pkafast::arrow
