# For `snakemake --software-deployment-method conda`. Jobs take crossreg itself from the workflow.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python >=3.11,<3.14
  - contourpy >=1.2.1
  - jinja2 >=3.1
  - llvmlite >=0.45
  - matplotlib-base >=3.9
  - numba >=0.62
  - numpy >=2.0
  - pandas >=2.2.2
  - pyarrow >=16
  - pydantic >=2.11
  - python-libsbml >=5.20.5
  - pyyaml >=6
  - scipy >=1.15
