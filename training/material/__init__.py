"""Recordings to learn from: public ones, and more made from them."""
