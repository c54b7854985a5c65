"""How the columns of a table are recognised, chosen by the user, and accounted for."""
