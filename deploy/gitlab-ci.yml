# Copy this job into .gitlab-ci.yml, and set the CI variable SCALVER_GIT_URL to scalver-bot's git URL.
scalver:
  image: python:3.12
  rules:
    - if: $CI_COMMIT_TAG
  variables:
    GIT_DEPTH: 0
  before_script:
    - pip install --quiet "git+$SCALVER_GIT_URL"
    - git fetch --quiet --force --tags origin
  script:
    - scalver check --skip-others -- "$CI_COMMIT_TAG"
