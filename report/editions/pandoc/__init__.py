"""What the web page and the Word file share: the document as a tree, numbered by TeX."""
