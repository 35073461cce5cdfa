# For `snakemake --software-deployment-method conda`. Jobs take crossreg itself from the workflow.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python >=3.11,<3.14
  - contourpy >=1.3
  - jinja2 >=3.1
  - llvmlite >=0.50
  - matplotlib-base >=3.10
  - numba >=0.68
  - numpy >=2.2
  - pandas >=2.2
  - pyarrow >=20
  - pydantic >=2.11
  - python-libsbml >=5.20
  - pyyaml >=6
  - scipy >=1.17
