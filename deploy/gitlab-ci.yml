# Copy this job into .gitlab-ci.yml, and set the CI variable SCALVER_GIT_URL to scalver-bot's git URL.
scalver:
  # Every pipeline has the stage .pre, whatever its `stages` lists. It runs first, so a bad tag stops the later stages.
  # GitLab does not run a pipeline that has only .pre and .post jobs. If none of your other jobs runs for tags,
  # change this to one of your `stages`, or to `test` if you list none. Otherwise tags are not checked.
  stage: .pre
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

# To request a release and wait for its tag, add a job that `extends: .scalver-request` and sets SCALVER_PROJECT.
# It also needs the CI variables SCALVER_SERVER_URL and SCALVER_CI_TOKEN. Later jobs get the tag as SCALVER_TAG.
.scalver-request:
  image: python:3.12
  timeout: 70 minutes
  variables:
    SCALVER_TIMEOUT: 1h
  before_script:
    - pip install --quiet "git+$SCALVER_GIT_URL"
  script:
    # SCALVER_OPTIONS may hold more options, such as `--pre rc`.
    - tag=$(scalver request --wait --timeout="$SCALVER_TIMEOUT" --ref="$CI_COMMIT_SHA" $SCALVER_OPTIONS -- "$SCALVER_PROJECT")
    - echo "SCALVER_TAG=$tag" > scalver.env
  artifacts:
    reports:
      dotenv: scalver.env
