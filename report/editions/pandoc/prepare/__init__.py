"""Work on the author's LaTeX as text: joining its files, expanding its macros, taking it apart."""
