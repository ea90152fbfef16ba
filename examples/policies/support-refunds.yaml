scopes:
  refund:create:
    title: Refund {amount} {currency}
    approvers: { group: support-leads }
    unattended: true
    params:
      type: object
      required: [amount, currency, order]
      properties:
        amount: { type: string, format: money, title: Amount }
        currency: { type: string, format: currency, title: Currency }
        order: { type: string, title: Order }
  permissions:change:
    title: Change someone's permissions
    approvers: { group: support-leads }
    params: { type: object, additionalProperties: true }
  customers:export:
    title: Export the customer list
    approvers: { group: support-leads, quorum: 2 }
    risk: high

rules:
  - name: small-refunds
    scope: refund:create
    merchant: support-*
    effect: allow
    when: params.currency == 'EUR' && double(params.amount) <= 20.0
    limit: { max: 20, perMs: 3600000 }

  - name: large-refunds-need-a-person
    scope: refund:create
    effect: require_approval
    when: double(params.amount) > 500.0

  - name: no-export-after-a-permission-change
    scope: customers:export
    effect: deny
    when: "'permissions:change' in recent && recent['permissions:change'] < duration('15m')"
