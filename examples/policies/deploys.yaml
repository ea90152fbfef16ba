scopes:
  deploy:run:
    title: Deploy {service} to {env}
    approvers: { group: release, quorum: 2 }
    risk: high
    maxTtlMs: 3600000
    unattended: true
    params:
      type: object
      required: [service, env, commit]
      properties:
        service: { type: string, title: Service }
        env: { enum: [staging, production], title: Environment }
        commit: { type: string, pattern: "^[0-9a-f]{7,40}$", title: Commit }

rules:
  - {
      name: staging-from-ci,
      scope: "deploy:run",
      merchant: ci,
      effect: allow,
      when: "params.env == 'staging'",
    }
  - {
      name: production-needs-people,
      scope: "deploy:run",
      effect: require_approval,
      when: "params.env == 'production'",
    }
  - name: not-at-the-weekend
    scope: deploy:run
    effect: deny
    when: params.env == 'production' && time.getDayOfWeek('Europe/Berlin') in [0, 6]
