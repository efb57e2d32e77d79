// Memory that is counted against a limit, and the flag that stops a computation.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace ftx {

struct Stopped {};

class Budget {
 public:
  explicit Budget(size_t limit) : limit_(limit) {}

  void stop() { stopped_ = true; }
  void poll() const {
    if (stopped_.load(std::memory_order_relaxed)) throw Stopped{};
  }

  void* take(size_t bytes) {
    void* block = (used_ += bytes) <= limit_ ? acquire(bytes) : nullptr;
    if (block) return block;
    used_ -= bytes;
    throw std::bad_alloc();
  }

  void give_back(void* block, size_t bytes) {
    used_ -= bytes;
#ifdef __linux__
    if (bytes >= kLarge) return void(munmap(block, bytes));
#endif
    std::free(block);
  }

 private:
  static constexpr size_t kLarge = size_t{2} << 20;

  static void* acquire(size_t bytes) {
#ifdef __linux__
    // Hash tables are probed at random, so with small pages most probes miss the TLB.
    if (bytes >= kLarge) {
      void* block = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
      if (block == MAP_FAILED) return nullptr;
      madvise(block, bytes, MADV_HUGEPAGE);
      return block;
    }
#endif
    return std::malloc(bytes ? bytes : 1);
  }

  const size_t limit_;
  std::atomic<size_t> used_{0};
  std::atomic<bool> stopped_{false};
};

using BudgetPtr = std::shared_ptr<Budget>;

template <class T>
struct Counted {
  using value_type = T;
  using propagate_on_container_move_assignment = std::true_type;
  using propagate_on_container_swap = std::true_type;

  Counted(const BudgetPtr& budget) : budget(budget) {}
  Counted(const Counted&) = default;  // a moved-from container still needs its budget
  Counted& operator=(const Counted&) = default;
  template <class U>
  Counted(const Counted<U>& other) : budget(other.budget) {}

  T* allocate(size_t count) { return static_cast<T*>(budget->take(count * sizeof(T))); }
  void deallocate(T* block, size_t count) { budget->give_back(block, count * sizeof(T)); }
  bool operator==(const Counted& other) const { return budget == other.budget; }
  bool operator!=(const Counted& other) const { return budget != other.budget; }

  BudgetPtr budget;
};

template <class T>
using Array = std::vector<T, Counted<T>>;

}  // namespace ftx
