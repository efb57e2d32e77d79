"""SCRAM, Storm and R FaultTree as solvers, where they are installed."""
