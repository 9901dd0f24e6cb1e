"""The penalty method with X as a factor, and its positive part found by iteration."""
