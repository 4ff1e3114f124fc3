// Gives each distinct text a small code, in order of appearance.
#pragma once

#include <string_view>
#include <vector>

#include "cells/memory.hpp"

namespace pkafast {

class TextIndex {
 public:
  static constexpr Index kMostRows = 256;

  Index size() const { return static_cast<Index>(entries_.size()); }
  Index bytes() const {
    return slots_.size() * sizeof(TextSlot) + size() * sizeof(StoredText) + bytes_.size();
  }
  std::string_view text(Index code) const {
    return {bytes_.empty() ? "" : bytes_.data() + entries_[code].start, entries_[code].length};
  }

  // A text whose data is null is missing, and gets code -1.
  void encode(const std::string_view* texts, Index count, std::int32_t* codes);

  // If so, a new text gets that code too.
  bool is_closed = false;

  // The code of a text, or -1.
  std::int32_t find(std::string_view text) const;

  // Forgets the codes from `size` on.
  void truncate(Index size);

  // Every code, in the order of its text's bytes, which for UTF-8 is that of its code points.
  const std::vector<std::int32_t>& sorted();

 private:
  // The ends of a text, which are all of one with up to 16 bytes.
  struct Ends {
    std::uint64_t head, tail;
  };
  struct StoredText {
    Ends ends;
    std::size_t start, length;
  };
  struct TextSlot {
    std::uint32_t hash = 0;
    std::int32_t code = -1;
  };

  static Ends ends_of(std::string_view text);
  static std::uint32_t hash_of(std::string_view text, Ends ends);
  bool matches(const StoredText& entry, std::string_view text, Ends ends) const;
  std::int32_t add(std::string_view text);
  void place(TextSlot slot);
  void rebuild(std::size_t slots);

  std::vector<TextSlot> slots_;
  std::vector<StoredText> entries_;
  std::vector<char> bytes_;
  std::vector<std::int32_t> sorted_;
};

}  // namespace pkafast
