"""What the command line measures and reports. The library never imports this package."""
