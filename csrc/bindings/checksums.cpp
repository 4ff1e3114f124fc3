// zlib's CRC-32 for many short records, each of which would cost a call of its own from Python.
#include <array>

#include "calls/entry.hpp"
#include "input/arrays.hpp"

namespace pkafast {
namespace {

// Entry [k][b] is the remainder of the byte b, followed by k zeros.
constexpr auto kRemainders = [] {
  constexpr std::uint32_t kPolynomial = 0xedb88320;
  std::array<std::array<std::uint32_t, 256>, 8> table{};
  for (std::uint32_t byte = 0; byte < 256; ++byte) {
    std::uint32_t remainder = byte;
    for (auto& of_zeros : table) {
      for (int bit = 0; bit < 8; ++bit)
        remainder = remainder >> 1 ^ (remainder & 1 ? kPolynomial : 0);
      of_zeros[byte] = remainder;
    }
  }
  return table;
}();

// The doubles count in little-endian order.
std::uint32_t checksum_of(const double* numbers, Index count, std::uint32_t first_sum) {
  std::uint32_t remainder = ~first_sum;
  for (Index i = 0; i < count; ++i) {
    const std::uint64_t bytes = read_as<std::uint64_t>(numbers + i) ^ remainder;
    remainder = 0;
    for (int k = 0; k < 8; ++k) remainder ^= kRemainders[7 - k][bytes >> 8 * k & 0xff];
  }
  return ~remainder;
}

// That of each row of doubles, after bytes whose checksum is `first_sum`.
py::object checksums(py::handle given, py::handle first_sum) {
  const Doubles rows(given);
  if (PyArray_NDIM(as_array(given)) != 2) bad_type("expected a table");
  const npy_intp count = PyArray_DIM(as_array(given), 0), width = PyArray_DIM(as_array(given), 1);
  const auto first = first_sum.cast<std::uint32_t>();
  py::object sums = new_array(1, &count, NPY_UINT32);
  auto* const to = static_cast<std::uint32_t*>(PyArray_DATA(as_array(sums)));
  for (Index row = 0; row < count; ++row)
    to[row] = checksum_of(rows.data + row * width, width, first);
  return sums;
}

}  // namespace

void register_checksums(py::module_& module) { define<checksums>(module, "checksums"); }

}  // namespace pkafast
