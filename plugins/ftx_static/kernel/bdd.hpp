// Binary decision diagrams with complement edges (Brace, Rudell and Bryant, 1990).
// No low edge is negated, so an edge's low bit is its value when every variable is false.
// Operations recurse once for each level: the caller provides the stack.
#pragma once

#include <utility>

#include "table.hpp"

namespace ftx {

// The function of `edge` with the variable at `level` true, and with it false.
template <class Nodes>
std::pair<Edge, Edge> cofactors(const Nodes& nodes, Edge edge, Level level) {
  const Node& node = nodes[edge];
  if (node.level != level) return {edge, edge};
  return {node.high ^ (edge & 1), node.low ^ (edge & 1)};
}

class Bdd : public Table {
 public:
  using Table::Table;

  Edge branch(Level level, Edge high, Edge low) {
    if (high == low) return low;
    Edge sign = low & 1;
    return find_or_add(level, high ^ sign, low ^ sign) ^ sign;
  }

  Edge both(Edge f, Edge g) {
    if (f > g) std::swap(f, g);
    if (f == kOne || f == g) return g;
    if (f == kZero || f == (g ^ 1)) return kZero;
    if (Edge known = recall(f, g); known != kUnknown) return known;
    Level level = std::min((*this)[f].level, (*this)[g].level);
    auto [f1, f0] = cofactors(*this, f, level);
    auto [g1, g0] = cofactors(*this, g, level);
    Edge high = both(f1, g1), low = both(f0, g0);
    // Often nothing changes, and the look-up can be spared.
    if (high == f1 && low == f0) return remember(f, g, f);
    if (high == g1 && low == g0) return remember(f, g, g);
    return remember(f, g, branch(level, high, low));
  }

  Edge either(Edge f, Edge g) { return both(f ^ 1, g ^ 1) ^ 1; }

  Edge differ(Edge f, Edge g) {
    Edge sign = (f ^ g) & 1;
    f &= ~1u, g &= ~1u;
    if (f < g) std::swap(f, g);  // the opposite order to `both`, which keeps their keys apart
    if (f == g) return sign;
    if (g == kZero) return f ^ sign;
    if (Edge known = recall(f, g); known != kUnknown) return known ^ sign;
    Level level = std::min((*this)[f].level, (*this)[g].level);
    auto [f1, f0] = cofactors(*this, f, level);
    auto [g1, g0] = cofactors(*this, g, level);
    Edge high = differ(f1, g1), low = differ(f0, g0);
    return remember(f, g, branch(level, high, low)) ^ sign;
  }
};

}  // namespace ftx
