"""The linear programs over cliques and odd cycles, and their dual solutions."""
