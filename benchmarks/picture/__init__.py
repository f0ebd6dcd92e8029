"""How fast boxes are answered, and what their index costs measurements."""
