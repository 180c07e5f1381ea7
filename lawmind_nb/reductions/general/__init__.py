"""An equation alone: general solutions, complete integrals, and families of exact solutions."""
