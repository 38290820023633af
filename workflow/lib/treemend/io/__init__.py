"""Files. `formats` reads and writes their content, and `finding` pairs them. The rest serves both, or uses both."""
