"""`python -m spatial_shrimp`, which is how the QGIS plugin starts the engine."""

from spatial_shrimp.cli import main

if __name__ == "__main__":
    main()
