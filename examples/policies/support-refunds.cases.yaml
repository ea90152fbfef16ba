config: support-refunds.yaml
cases:
  - {
      name: a small refund,
      merchant: support-agent,
      scope: "refund:create",
      params: { amount: "20.00", currency: EUR, order: A-1 },
      expect: allow,
    }
  - {
      name: a cent too much,
      merchant: support-agent,
      scope: "refund:create",
      params: { amount: "20.01", currency: EUR, order: A-1 },
      expect: ask,
    }
  - {
      name: another merchant,
      merchant: shop,
      scope: "refund:create",
      params: { amount: "5.00", currency: EUR, order: A-1 },
      expect: ask,
    }
  - {
      name: a large refund,
      scope: "refund:create",
      params: { amount: "900", currency: EUR, order: A-1 },
      expect: ask,
      rule: large-refunds-need-a-person,
    }
  - { name: an export, scope: "customers:export", recent: { "permissions:change": 3000 }, expect: ask }
  - {
      name: an export right after a permission change,
      scope: "customers:export",
      recent: { "permissions:change": 60 },
      expect: deny,
    }
