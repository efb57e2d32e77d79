// A gate dominates the signals whose every path to an output goes through it.
#pragma once

#include <optional>

#include "circuit.hpp"

namespace ftx {

// For each signal, those that it is the nearest to dominate. Signal 0 stands above the outputs.
inline std::vector<std::vector<Signal>> dominated(const Circuit& circuit) {
  struct Place {
    Signal above = kUnknown, far_above = 0, depth = 0;  // far steps as in Myers (1983)
  };
  std::vector<Place> tree(circuit.size());
  tree[0].above = 0;
  auto common = [&](Signal a, Signal b) {
    while (a != b) {
      if (tree[a].depth < tree[b].depth) std::swap(a, b);
      Signal far = tree[a].far_above;
      if (tree[a].depth > tree[b].depth) a = tree[far].depth >= tree[b].depth ? far : tree[a].above;
      else if (far != tree[b].far_above) a = far, b = tree[b].far_above;
      else a = tree[a].above, b = tree[b].above;
    }
    return a;
  };
  std::vector<std::vector<Signal>> below(circuit.size());
  for (Wire wire : circuit.outputs) tree[wire >> 1].above = 0;
  for (Signal signal = Signal(circuit.size()); --signal;) {
    Place& place = tree[signal];
    if (place.above == kUnknown) continue;
    const Place &above = tree[place.above], &far = tree[above.far_above];
    place.depth = above.depth + 1;
    place.far_above = above.depth - far.depth == far.depth - tree[far.far_above].depth ? far.far_above : place.above;
    below[place.above].push_back(signal);
    for (Wire wire : circuit.inputs(signal)) {
      Signal& nearest = tree[wire >> 1].above;
      nearest = nearest == kUnknown ? signal : common(nearest, signal);
    }
  }
  return below;
}

// What an AND dominates matters only when the AND's inputs are true, so there they are constants.
inline std::optional<Circuit> assume(const Circuit& circuit) {
  auto below = dominated(circuit);
  std::optional<Circuit> draft;
  std::vector<Signal> assumed_by(circuit.size() * 2);  // by wire
  auto enter = [&](Signal gate) {
    for (size_t i = 0; i < circuit.inputs(gate).size(); ++i) {
      Wire wire = circuit.inputs(gate)[i];
      if (assumed_by[wire] || assumed_by[wire ^ 1]) {
        if (!draft) draft = circuit.draft();
        draft->gates[gate].second[i] = assumed_by[wire] ? kOne : kZero;
      } else if (circuit.is_and(gate)) {
        assumed_by[wire] = gate;
      }
    }
  };
  auto next = [&](Signal gate, size_t i) {
    if (i == 0) enter(gate);
    return i < below[gate].size() ? below[gate][i] : kUnknown;
  };
  depth_first(circuit.size(), {0}, next, [&](Signal gate) {
    for (Wire wire : circuit.inputs(gate))
      if (assumed_by[wire] == gate) assumed_by[wire] = 0;
  });
  return draft ? std::optional(std::move(*draft).cone(circuit.outputs)) : std::nullopt;
}

}  // namespace ftx
