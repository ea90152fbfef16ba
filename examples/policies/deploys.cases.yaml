config: deploys.yaml
cases:
  - {
      name: staging from CI,
      merchant: ci,
      scope: "deploy:run",
      params: { service: api, env: staging, commit: 9f2c1ab },
      expect: allow,
    }
  - {
      name: staging from elsewhere,
      merchant: laptop,
      scope: "deploy:run",
      params: { service: api, env: staging, commit: 9f2c1ab },
      expect: ask,
    }
  - {
      name: production on a Tuesday,
      time: "2026-03-03T10:00:00Z",
      scope: "deploy:run",
      params: { service: api, env: production, commit: 9f2c1ab },
      expect: ask,
    }
  - {
      name: production on a Saturday in Berlin,
      time: "2026-03-06T23:30:00Z",
      scope: "deploy:run",
      params: { service: api, env: production, commit: 9f2c1ab },
      expect: deny,
    }
