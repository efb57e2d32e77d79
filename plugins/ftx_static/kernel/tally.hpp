// An at-least gate as ANDs and ORs, of diagrams or of wires.
#pragma once

#include "table.hpp"

namespace ftx {

struct Tally {
  Tally(int minimum, size_t inputs) : at_least(minimum + 1, kZero), left(int(inputs)) { at_least[0] = kOne; }

  // If `both` or `either` throws, nothing has changed.
  template <class And, class Or>
  void take(Edge input, And both, Or either) {
    // Only the counts that can still reach the minimum.
    int minimum = int(at_least.size()) - 1, first = std::max(1, minimum - left + 1);
    next_.clear();
    for (int k = first; k <= std::min(minimum, taken + 1); ++k) next_.push_back(either(at_least[k], both(input, at_least[k - 1])));
    std::copy(next_.begin(), next_.end(), at_least.begin() + first);
    if (first > 1) at_least[first - 1] = kZero;
    ++taken, --left;
  }

  std::vector<Edge> at_least;  // of the inputs taken, by count
  int taken = 0, left;

 private:
  std::vector<Edge> next_;
};

template <class And, class Or>
Edge at_least(int minimum, const std::vector<Edge>& inputs, And both, Or either) {
  Tally tally(minimum, inputs.size());
  for (Edge input : inputs) tally.take(input, both, either);
  return tally.at_least.back();
}

}  // namespace ftx
