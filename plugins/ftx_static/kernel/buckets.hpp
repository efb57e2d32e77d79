// An order in which to eliminate a graph's vertices: always the one whose neighbours lack the
// fewest edges between them (min-fill). Eliminating a vertex adds those edges.
#pragma once

#include <queue>
#include <tuple>
#include <utility>

#include "table.hpp"

namespace ftx {

class Buckets {
 public:
  using Vertex = uint32_t;

  Buckets(size_t vertices, const std::vector<std::pair<Vertex, Vertex>>& edges) : around_(vertices) {
    for (auto [a, b] : edges) around_[a].push_back(b), around_[b].push_back(a);
    for (auto& others : around_) std::sort(others.begin(), others.end());
  }

  // Throws OutOfWork if it comes to a vertex with more than `widest` neighbours.
  std::vector<Vertex> eliminate(const Budget& budget, size_t widest) {
    using Rank = std::tuple<uint32_t, uint32_t, Vertex>;
    std::priority_queue<Rank, std::vector<Rank>, std::greater<>> queue;
    std::vector<Rank> rank(around_.size());
    auto enter = [&](Vertex v) {
      Rank now{around_[v].size() > widest ? kUnknown : fill(v), uint32_t(around_[v].size()), v};
      if (std::exchange(rank[v], now) != now) queue.push(now);
    };
    for (Vertex v = 0; v < around_.size(); ++v)
      if (!around_[v].empty()) enter(v);
    std::vector<Vertex> order, merged;
    while (!queue.empty()) {
      Rank best = queue.top();
      Vertex v = std::get<2>(best);
      if (queue.pop(); best != rank[v]) continue;
      if (around_[v].size() > widest) throw OutOfWork{};
      budget.poll();
      order.push_back(v), rank[v] = {0, 0, kUnknown};
      for (Vertex other : around_[v]) {
        auto& theirs = around_[other];
        theirs.erase(std::lower_bound(theirs.begin(), theirs.end(), v));
        for (Vertex third : around_[v])
          if (auto at = std::lower_bound(theirs.begin(), theirs.end(), third); third != other && (at == theirs.end() || *at != third))
            theirs.insert(at, third);
      }
      for (Vertex other : around_[v]) enter(other);
    }
    return order;
  }

  // After `eliminate`, those that it had when its turn came.
  const std::vector<Vertex>& neighbours(Vertex v) const { return around_[v]; }

 private:
  uint32_t fill(Vertex v) const {
    const auto& mine = around_[v];
    uint32_t missing = 0;
    for (auto a = mine.begin(); a != mine.end(); ++a) {
      auto at = around_[*a].begin(), end = around_[*a].end();
      bool is_hub = end - at > 64;
      for (auto b = a + 1; b != mine.end(); ++b) {
        if (is_hub) at = std::lower_bound(at, end, *b);
        while (at != end && *at < *b) ++at;
        missing += at == end || *at != *b;
      }
    }
    return missing;
  }

  std::vector<std::vector<Vertex>> around_;
};

}  // namespace ftx
