// A part of a circuit of AND gates is some of its wires. All that the rest can see of it is the
// state of its open signals: those that have wires both inside it and outside.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

namespace ftx {

// Which wires a signal has on one side of the border. A variable's probability is its one input.
enum Side : uint8_t { kInputs = 1, kUses = 2 };

struct Open {
  uint32_t signal;
  uint8_t inside, outside;
};
using Border = std::vector<Open>;  // in order of signal

// Whether the inputs inside are all true, and the value that the uses inside have assumed.
struct State {
  static constexpr int kAny = 2;
  int so_far, value;
};

enum Kind { kAbsent, kPartial, kAssumed, kDecided, kPartialAndAssumed, kKinds };

inline Kind kind_of(Open open) {
  if (!open.inside || !open.outside) return kAbsent;
  if (!(open.inside & kInputs)) return kAssumed;
  if (!(open.outside & kInputs)) return kDecided;
  return open.inside & kUses ? kPartialAndAssumed : kPartial;
}

// A signal's states in one part, or those of them that agree with a value that is held fixed.
inline std::vector<State> states_of(Kind kind, int fixed = State::kAny) {
  static const std::vector<State> all[kKinds] = {{{1, State::kAny}},
                                                 {{0, State::kAny}, {1, State::kAny}},
                                                 {{1, 0}, {1, 1}},
                                                 {{0, 0}, {1, 1}},
                                                 {{0, 0}, {1, 1}, {1, 0}}};
  std::vector<State> states;
  for (State state : all[kind])
    if (state.value + fixed != 1) states.push_back(state);
  return states;
}

using Match = std::array<size_t, 3>;  // of the left part, the right part and their union

// The states of a signal in two parts that fit together, and its state in their union.
inline std::vector<Match> matches(Kind left, Kind right, Kind whole, int fixed = State::kAny) {
  std::vector<Match> found;
  auto lefts = states_of(left, fixed), rights = states_of(right, fixed), wholes = states_of(whole, fixed);
  for (size_t l = 0; l < lefts.size(); ++l)
    for (size_t r = 0; r < rights.size(); ++r) {
      State a = lefts[l], b = rights[r], both{a.so_far & b.so_far, std::min(a.value, b.value)};
      if (a.value + b.value == 1) continue;
      if (whole == kAbsent || whole == kDecided) {  // all its inputs are in
        if (both.value + both.so_far == 1) continue;
        both = whole == kAbsent ? wholes[0] : State{both.so_far, both.so_far};
      }
      for (size_t w = 0; w < wholes.size(); ++w)
        if (wholes[w].so_far == both.so_far && wholes[w].value == both.value) found.push_back({l, r, w});
    }
  return found;
}

// The answers of those two, for every argument.
struct Rules {
  std::vector<State> states[3][kKinds];  // by the value that is held fixed
  std::vector<Match> matching[3][kKinds][kKinds][kKinds];
  float log_matches[kKinds][kKinds] = {};

  static const Rules& all() {
    static const Rules& rules = *new Rules;  // never destroyed: a worker may outlive `main`
    return rules;
  }

 private:
  Rules() {
    for (int fixed : {0, 1, State::kAny})
      for (int a = 0; a < kKinds; ++a) {
        states[fixed][a] = states_of(Kind(a), fixed);
        for (int b = 0; b < kKinds; ++b)
          for (int whole = 0; whole < kKinds; ++whole) {
            auto& found = matching[fixed][a][b][whole] = matches(Kind(a), Kind(b), Kind(whole), fixed);
            log_matches[a][b] = std::max(log_matches[a][b], std::log2(float(found.size())));
          }
      }
  }
};

// Calls `visit` with what each border says of each signal that is in either.
template <class Visit>
void side_by_side(const Border& left, const Border& right, Visit visit) {
  auto l = left.begin(), r = right.begin();
  while (l != left.end() || r != right.end()) {
    uint32_t signal = std::min(l != left.end() ? l->signal : ~0u, r != right.end() ? r->signal : ~0u);
    Open none{signal, 0, 0};
    Open a = l != left.end() && l->signal == signal ? *l++ : none;
    Open b = r != right.end() && r->signal == signal ? *r++ : none;
    visit(a, b);
  }
}

// Finds signals in a border, when they are asked for in order.
class Cursor {
 public:
  explicit Cursor(const Border& border) : at_(border.begin()), end_(border.end()) {}
  Open operator()(uint32_t signal) {
    while (at_ != end_ && at_->signal < signal) ++at_;
    return at_ != end_ && at_->signal == signal ? *at_ : Open{signal, 0, 0};
  }

 private:
  Border::const_iterator at_, end_;
};

}  // namespace ftx
