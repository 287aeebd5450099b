"""What every layer uses: errors, units, arrays, symbols, tables and safe files."""
