#include "threads/cpu_quota.hpp"

#include <algorithm>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <vector>

namespace pkafast {
namespace {

using Words = std::vector<std::string>;

constexpr int kUnlimited = INT_MAX;

// Empty if the file cannot be read.
std::string contents(const std::string& path) {
  std::string text;
#if defined(__linux__)
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "re"), close);
  if (!file) return text;
  char buffer[1024];
  for (;;) {
    const std::size_t size = std::fread(buffer, 1, sizeof buffer, file.get());
    if (size == 0) break;
    text.append(buffer, size);
  }
#else
  static_cast<void>(path);
#endif
  return text;
}

// The last of at most `most` words takes the rest of the text.
Words split(const std::string& text, char separator, std::size_t most = std::string::npos) {
  Words words;
  std::size_t start = 0;
  while (words.size() + 1 < most) {
    const std::size_t end = text.find(separator, start);
    if (end == text.npos) break;
    words.push_back(text.substr(start, end - start));
    start = end + 1;
  }
  words.push_back(text.substr(start));
  return words;
}

bool lists(const std::string& text, char separator, const char* word) {
  const Words words = split(text, separator);
  return std::find(words.begin(), words.end(), word) != words.end();
}

// A path from mountinfo, which writes a space as \040. The root is the empty path.
std::string unescaped(std::string path) {
  for (std::size_t i = path.find('\\'); i != path.npos; i = path.find('\\', i + 1))
    path.replace(i, 4, 1,
                 static_cast<char>(std::strtol(path.substr(i + 1, 3).c_str(), nullptr, 8)));
  return path == "/" ? "" : path;
}

// No limit is written "max" in v2, and -1 in v1.
int quota_in(const std::string& folder, bool v2) {
  const std::string text =
      v2 ? contents(folder + "/cpu.max")
         : contents(folder + "/cpu.cfs_quota_us") + " " + contents(folder + "/cpu.cfs_period_us");
  char* rest;
  const long long quota = std::strtoll(text.c_str(), &rest, 10);
  const long long period = std::strtoll(rest, nullptr, 10);
  if (quota <= 0 || period <= 0) return kUnlimited;
  return static_cast<int>(std::min<long long>((quota - 1) / period + 1, kUnlimited));
}

// The least quota from `group` up to `top`, the group that is mounted at `folder`.
int quota_along(std::string folder, const std::string& top, const std::string& group, bool v2) {
  const bool is_below = (group + "/").rfind(top + "/", 0) == 0;
  if (!is_below) return kUnlimited;
  const std::string descent = group.substr(top.size());
  if (lists(descent, '/', "..")) return kUnlimited;  // it is outside our namespace
  int least = quota_in(folder, v2);
  for (const std::string& name : split(descent, '/')) {
    if (name.empty()) continue;
    folder += "/" + name;
    least = std::min(least, quota_in(folder, v2));
  }
  return least;
}

}  // namespace

int cpu_quota(const std::string& root) {
  const Words memberships = split(contents(root + "/proc/self/cgroup"), '\n');
  int least = kUnlimited;
  for (const std::string& line : split(contents(root + "/proc/self/mountinfo"), '\n')) {
    // id parent device top folder options [tags...] - type source options
    const Words mount = split(line, ' ');
    if (mount.size() < 10) continue;
    const std::string& type = mount[mount.size() - 3];
    const bool v2 = type == "cgroup2";
    if (!v2 && !(type == "cgroup" && lists(mount.back(), ',', "cpu"))) continue;
    for (const std::string& membership : memberships) {
      // id:controllers:group, with no controllers named in v2
      const Words entry = split(membership, ':', 3);
      if (entry.size() < 3 || !(v2 ? entry[1].empty() : lists(entry[1], ',', "cpu"))) continue;
      least = std::min(least,
                       quota_along(root + unescaped(mount[4]), unescaped(mount[3]), entry[2], v2));
    }
  }
  return least == kUnlimited ? 0 : least;
}

}  // namespace pkafast
