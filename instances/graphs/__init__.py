"""The formats of graphs. With unit lengths, the problem is minimum linear arrangement."""
