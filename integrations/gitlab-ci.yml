# Include this in .gitlab-ci.yml, and give the job an image or a before_script that puts rcc on the PATH.
rcc:
  stage: test
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  variables:
    GIT_DEPTH: "0"
  script:
    # A merged-results pipeline has the target's later commits too. Any other leaves the first variable empty.
    - rcc check --since "${CI_MERGE_REQUEST_TARGET_BRANCH_SHA:-$CI_MERGE_REQUEST_DIFF_BASE_SHA}" --also gitlab=rcc.json
  artifacts:
    when: always
    reports:
      codequality: rcc.json
