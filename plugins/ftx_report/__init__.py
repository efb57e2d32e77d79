"""Reports, diagrams and plots."""
