// A container may see every CPU of its host and still be allowed only a few CPUs' worth of time.
// More threads than that use up the allowance early, and then the whole process is stopped.
#pragma once

#include <string>

namespace pkafast {

// The CPUs' worth of time, rounded up, that this process's control group and those above it allow,
// in cgroup v1 or v2. Zero if there is no limit to be found. Every path is read under `root`.
int cpu_quota(const std::string& root);

}  // namespace pkafast
