"""From the author's LaTeX to the tree that the page and the Word file are written from."""
