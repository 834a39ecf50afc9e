"""The bound states of a real equation of order 2 on an infinite interval, from finite problems that enclose them."""
