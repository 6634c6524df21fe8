"""What a schedule costs as offered, and what the operator pays at given prices."""
