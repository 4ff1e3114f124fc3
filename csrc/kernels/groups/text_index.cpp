#include "groups/text_index.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <stdexcept>

namespace pkafast {
namespace {

// Up to this many slots, and their entries, stay in cache without help.
constexpr std::size_t kCachedSlots = 1 << 15;

// Every bit of either factor reaches most bits of the folded product.
PKAFAST_INLINE std::uint64_t mixed(std::uint64_t a, std::uint64_t b) {
  const auto product =
      static_cast<__uint128_t>(a ^ 0x9e3779b97f4a7c15u) * (b ^ 0xd6e8feb86659fd93u);
  return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64);
}

struct Sortable {
  std::uint64_t word;
  std::int32_t code;
};

// A radix sort, on only those bytes that differ.
void sort_by_word(Sortable* items, std::size_t count) {
  if (count < 256)
    return std::sort(items, items + count, [](Sortable a, Sortable b) { return a.word < b.word; });
  std::uint64_t differing = 0;
  for (std::size_t i = 0; i < count; ++i) differing |= items[i].word ^ items[0].word;
  std::vector<Sortable> other(differing ? count : 0);
  Sortable *from = items, *to = other.data();
  for (int shift = 0; shift < 64; shift += 8) {
    if ((differing >> shift & 255) == 0) continue;
    std::size_t starts[257] = {};
    for (std::size_t i = 0; i < count; ++i) ++starts[(from[i].word >> shift & 255) + 1];
    std::partial_sum(starts, starts + 257, starts);
    for (std::size_t i = 0; i < count; ++i) to[starts[from[i].word >> shift & 255]++] = from[i];
    std::swap(from, to);
  }
  if (from != items) std::copy_n(from, count, items);
}

// Sorts on seven bytes at a time, so that a shared prefix is passed once and not in each
// comparison.
void sort_by_text(const TextIndex& index, std::vector<Sortable>& items) {
  struct Tie {
    std::size_t first, last, depth;
  };
  std::vector<Tie> ties = {{0, items.size(), 0}};
  while (!ties.empty()) {
    const auto [first, last, depth] = ties.back();
    ties.pop_back();
    for (std::size_t i = first; i < last; ++i) {
      // The last byte puts a text before those that continue it, even with zeros.
      const std::string_view rest = index.text(items[i].code).substr(depth, 7);
      std::uint64_t word = rest.size();
      for (std::size_t k = 0; k < rest.size(); ++k)
        word |= std::uint64_t{static_cast<unsigned char>(rest[k])} << (56 - 8 * k);
      items[i].word = word;
    }
    sort_by_word(items.data() + first, last - first);
    for (std::size_t i = first, end; i < last; i = end) {
      end = i + 1;
      while (end < last && items[end].word == items[i].word) ++end;
      if (end - i > 1) ties.push_back({i, end, depth + 7});
    }
  }
}

}  // namespace

PKAFAST_INLINE TextIndex::Ends TextIndex::ends_of(std::string_view text) {
  const char* bytes = text.data();
  const std::size_t length = text.size();
  if (length >= 8)
    return {read_as<std::uint64_t>(bytes), read_as<std::uint64_t>(bytes + length - 8)};
  if (length >= 4)
    return {read_as<std::uint32_t>(bytes), read_as<std::uint32_t>(bytes + length - 4)};
  if (length == 0) return {0, 0};
  const auto byte = [&](std::size_t i) { return std::uint64_t{read_as<std::uint8_t>(bytes + i)}; };
  return {byte(0) | byte(length / 2) << 8, byte(length - 1)};
}

PKAFAST_INLINE std::uint32_t TextIndex::hash_of(std::string_view text, Ends ends) {
  std::uint64_t middle = text.size();
  for (std::size_t at = 8; at + 8 < text.size(); at += 16) {
    const std::size_t second = std::min(at + 8, text.size() - 8);
    middle = mixed(read_as<std::uint64_t>(text.data() + at) ^ middle,
                   read_as<std::uint64_t>(text.data() + second));
  }
  return static_cast<std::uint32_t>(mixed(mixed(ends.head, ends.tail), middle));
}

PKAFAST_INLINE bool TextIndex::matches(const StoredText& entry, std::string_view text,
                                       Ends ends) const {
  if ((entry.ends.head ^ ends.head) | (entry.ends.tail ^ ends.tail) | (entry.length ^ text.size()))
    return false;
  return text.size() <= 16 ||
         std::memcmp(bytes_.data() + entry.start + 8, text.data() + 8, text.size() - 16) == 0;
}

void TextIndex::encode(const std::string_view* texts, Index count, std::int32_t* codes) {
  if (slots_.empty()) {
    entries_.reserve(16);
    bytes_.reserve(256);
    rebuild(256);
  }
  const TextSlot* slots = slots_.data();
  const StoredText* entries = entries_.data();
  const std::size_t mask = slots_.size() - 1;
  std::uint32_t hashes[kMostRows];
  const bool large = slots_.size() > kCachedSlots;
  if (large) {
    // Many slots, and then many entries, are on their way at once.
    for (Index i = 0; i < count; ++i) {
      hashes[i] = hash_of(texts[i], ends_of(texts[i]));
      __builtin_prefetch(slots + (hashes[i] & mask));
    }
    for (Index i = 0; i < count; ++i) {
      std::size_t at = hashes[i] & mask;
      at = (at + (slots[at].hash != hashes[i])) & mask;
      at = (at + (slots[at].hash != hashes[i])) & mask;
      codes[i] = slots[at].code;
      __builtin_prefetch(entries + std::max(0, codes[i]));
    }
  }
  // The first pass takes one look for each text, and the second sees to those that it missed.
  std::int16_t missed[kMostRows];
  Index misses = 0;
  for (Index i = 0; i < count; ++i) {
    const std::string_view text = texts[i];
    const Ends ends = ends_of(text);
    if (!large) codes[i] = slots[hash_of(text, ends) & mask].code;
    const std::int32_t code = codes[i];
    missed[misses] = static_cast<std::int16_t>(i);
    misses += !(code >= 0 && text.data() && matches(entries[code], text, ends));
  }
  for (Index k = 0; k < misses; ++k) {
    const std::string_view text = texts[missed[k]];
    const std::int32_t code = text.data() ? find(text) : -1;
    codes[missed[k]] = code < 0 && text.data() && !is_closed ? add(text) : code;
  }
}

std::int32_t TextIndex::find(std::string_view text) const {
  if (slots_.empty()) return -1;
  const Ends ends = ends_of(text);
  const std::uint32_t hash = hash_of(text, ends);
  for (std::size_t at = hash;; ++at) {
    const TextSlot slot = slots_[at & (slots_.size() - 1)];
    if (slot.code < 0) return -1;
    if (slot.hash == hash && matches(entries_[slot.code], text, ends)) return slot.code;
  }
}

__attribute__((noinline)) std::int32_t TextIndex::add(std::string_view text) {
  if (size() == INT32_MAX) throw std::invalid_argument("there may be at most 2**31 - 1 labels");
  // Collisions are slow, so a table that fits the cache anyway is kept sparse.
  const bool cached = slots_.size() < kCachedSlots;
  if (entries_.size() * (cached ? 16 : 2) >= slots_.size())
    rebuild(slots_.size() * (cached ? 8 : 2));
  const std::size_t start = bytes_.size();
  bytes_.insert(bytes_.end(), text.begin(), text.end());
  const Ends ends = ends_of(text);
  entries_.push_back({ends, start, text.size()});
  place({hash_of(text, ends), static_cast<std::int32_t>(size() - 1)});
  return static_cast<std::int32_t>(size() - 1);
}

void TextIndex::place(TextSlot slot) {
  const std::size_t mask = slots_.size() - 1;
  std::size_t at = slot.hash & mask;
  while (slots_[at].code >= 0) at = (at + 1) & mask;
  slots_[at] = slot;
}

void TextIndex::rebuild(std::size_t slots) {
  std::vector<TextSlot> old(slots);
  old.swap(slots_);
  for (const TextSlot& slot : old) {
    if (slot.code >= 0) place(slot);
  }
}

void TextIndex::truncate(Index size) {
  if (size == this->size()) return;
  bytes_.resize(entries_[size].start);
  entries_.resize(size);
  std::fill(slots_.begin(), slots_.end(), TextSlot{});
  for (std::int32_t code = 0; code < size; ++code)
    place({hash_of(text(code), entries_[code].ends), code});
}

const std::vector<std::int32_t>& TextIndex::sorted() {
  const std::size_t known = sorted_.size();
  std::vector<Sortable> added(entries_.size() - known);
  for (std::size_t i = 0; i < added.size(); ++i)
    added[i].code = static_cast<std::int32_t>(known + i);
  sort_by_text(*this, added);
  sorted_.reserve(entries_.size());
  for (const Sortable& each : added) sorted_.push_back(each.code);
  std::inplace_merge(sorted_.begin(), sorted_.begin() + known, sorted_.end(),
                     [&](std::int32_t a, std::int32_t b) { return text(a) < text(b); });
  return sorted_;
}

}  // namespace pkafast
