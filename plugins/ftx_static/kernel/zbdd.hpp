// Zero-suppressed diagrams: families of sets (Minato, 1993), and those that a BDD implies.
#pragma once

#include <optional>

#include "bdd.hpp"

namespace ftx {

class Zbdd : public Table {
 public:
  using Table::Table;

  Edge branch(Level level, Edge high, Edge low) {
    return high == kZero ? low : find_or_add(level, high, low);
  }

  // The sets of f that are not in g.
  Edge except(Edge f, Edge g) {
    if (f == kZero || f == g) return kZero;
    Node a = (*this)[f];
    while ((*this)[g].level < a.level) g = (*this)[g].low;
    if (g == kZero || f == g) return g == kZero ? f : kZero;
    if (Edge known = recall(f, g); known != kUnknown) return known;
    Node b = (*this)[g];
    Edge high = a.level < b.level ? a.high : except(a.high, b.high);
    Edge low = except(a.low, a.level < b.level ? g : b.low);
    return remember(f, g, high == a.high && low == a.low ? f : branch(a.level, high, low));
  }

  Edge unite(Edge f, Edge g) {
    if (f == kZero || f == g) return g;
    if (g == kZero) return f;
    if (f > g) std::swap(f, g);
    if (Edge known = recall(f, g | 1); known != kUnknown) return known;  // a key of its own
    Node a = (*this)[f], b = (*this)[g];
    if (a.level < b.level) b = {a.level, kZero, g};
    if (b.level < a.level) a = {b.level, kZero, f};
    Edge high = unite(a.high, b.high), low = unite(a.low, b.low);
    return remember(f, g | 1, branch(a.level, high, low));
  }

  // The sets of f that contain no set of g. Both must be minimal families.
  Edge without(Edge f, Edge g) {
    if (f == kZero || g == kOne || f == g) return kZero;
    if (f == kOne) return f;
    Node a = (*this)[f];
    while ((*this)[g].level < a.level) g = (*this)[g].low;
    if (g == kZero || f == g) return g == kZero ? f : kZero;
    if (Edge known = recall(f | 1, g); known != kUnknown) return known;  // a key of its own
    Node b = (*this)[g];
    Edge rest = a.level < b.level ? g : b.low;
    Edge high = without(a.level < b.level ? a.high : without(a.high, b.high), rest);
    Edge low = without(a.low, rest);
    return remember(f | 1, g, high == a.high && low == a.low ? f : branch(a.level, high, low));
  }
};

// The family of the one set {0, ..., size - 1}; with no size, the empty family.
inline Diagram single_set(const BudgetPtr& budget, std::optional<Level> size) {
  Zbdd zbdd(budget);
  Edge root = size ? kOne : kZero;
  for (Level level = size.value_or(0); level--;) root = zbdd.branch(level, root, kZero);
  return zbdd.finish({root});
}

// The minimal sets of true variables that make `root` true (Rauzy, 1993).
inline Diagram minimal_solutions(const Diagram& bdd, Edge root, bool monotone) {
  Zbdd zbdd(bdd.budget);
  Array<Edge> known = bdd.per_node(kUnknown);
  known[0] = kZero;
  auto solve = [&](auto& self, Edge f) -> Edge {
    if (f & 1) return kOne;  // true with nothing failed
    if (known[f >> 1] != kUnknown) return known[f >> 1];
    bdd.budget->poll();
    Node node = bdd[f];
    Edge low = self(self, node.low), high = self(self, node.high);
    // If f is monotone, a solution with the variable that holds one without it is that one.
    high = monotone ? zbdd.except(high, low) : zbdd.without(high, low);
    return known[f >> 1] = zbdd.branch(node.level, high, low);
  };
  return zbdd.finish({solve(solve, root)});
}

// Level 2v of the result is variable v, and level 2v + 1 its negation (Coudert and Madre, 1992).
inline Diagram prime_implicants(const Diagram& source, Edge root) {
  Bdd bdd(source.budget);
  Zbdd zbdd(source.budget);
  // A finished diagram has no repeats, so its nodes keep their numbers.
  source.bottom_up([&](size_t, Node node) { bdd.branch(node.level, node.high, node.low); });
  Array<Edge> known({kZero, kOne}, source.budget);
  auto solve = [&](auto& self, Edge f) -> Edge {
    if (f >= known.size()) known.resize(bdd.size() * 2, kUnknown);
    if (known[f] != kUnknown) return known[f];
    source.budget->poll();
    Level level = bdd[f].level;
    auto [high, low] = cofactors(bdd, f, level);
    Edge shared = self(self, bdd.both(high, low));
    Edge if_true = zbdd.except(self(self, high), shared);
    Edge if_false = zbdd.except(self(self, low), shared);
    return known[f] = zbdd.branch(level * 2, if_true, zbdd.branch(level * 2 + 1, if_false, shared));
  };
  return zbdd.finish({solve(solve, root)});
}

// One family from nested ones. `meanings[i][level]` is either a label for the result, or, if
// negative, the complement of the index of the part whose sets stand in for that level.
// Only the first part may hold the empty set.
inline Diagram flatten(const std::vector<const Diagram*>& parts,
                       const std::vector<std::vector<int>>& meanings) {
  Zbdd zbdd(parts.at(0)->budget);
  // Each set of the part joined with each of `then`, and besides those the sets of `otherwise`.
  auto place = [&](auto& self, size_t index, Edge then, Edge otherwise) -> Edge {
    const Diagram& part = *parts.at(index);
    Array<Edge> placed = part.per_node(kUnknown);
    auto of = [&](Edge edge) { return edge > kOne ? placed[edge >> 1] : edge ? then : kZero; };
    auto join = [&](Node node, Edge low) {
      int meaning = meanings.at(index).at(node.level);
      return meaning < 0 ? self(self, ~meaning, of(node.high), low)
                         : zbdd.branch(Level(meaning), of(node.high), low);
    };
    // `otherwise` hangs at the end of the root's chain of low edges. Other nodes are placed
    // without it, if a high edge leads to them.
    std::vector<bool> needed(part.size());
    for (size_t i = part.size(); --i;) {
      needed[part.nodes[i].high >> 1] = true;
      if (needed[i]) needed[part.nodes[i].low >> 1] = true;
    }
    part.budget->poll();
    part.bottom_up([&](size_t i, Node node) {
      if (needed[i]) placed[i] = join(node, of(node.low));
    });
    std::vector<Node> chain;
    Edge edge = part.roots[0];
    for (; edge > kOne; edge = part[edge].low) chain.push_back(part[edge]);
    Edge result = edge == kOne ? then : otherwise;
    for (auto node = chain.rbegin(); node != chain.rend(); ++node) result = join(*node, result);
    return result;
  };
  return zbdd.finish({place(place, 0, kOne, kZero)});
}

}  // namespace ftx
