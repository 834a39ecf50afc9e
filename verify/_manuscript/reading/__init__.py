"""Manuscripts in LaTeX or Markdown: text in, equations and columns of numbers out. It knows no problem."""
