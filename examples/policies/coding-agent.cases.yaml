config: coding-agent.yaml
cases:
  - {
      name: a read in the workspace,
      scope: "tool:files.read_text_file",
      params: { path: /workspace/src/a.ts },
      expect: allow,
    }
  - {
      name: a write,
      scope: "tool:files.write_file",
      params: { path: /workspace/a.ts, content: x },
      expect: ask,
    }
  - {
      name: a read that climbs out,
      scope: "tool:files.read_text_file",
      params: { path: /workspace/../etc/hosts },
      expect: ask,
    }
  - {
      name: a neighbour of the workspace,
      scope: "tool:files.list_directory",
      params: { path: /workspace-old },
      expect: ask,
    }
  - {
      name: .env,
      scope: "tool:files.read_text_file",
      params: { path: /workspace/.env },
      expect: deny,
      rule: no-secrets,
    }
  - {
      name: .env in disguise,
      scope: "tool:files.read_text_file",
      params: { path: "/workspace//a/../.ENV/." },
      expect: deny,
      rule: no-secrets,
    }
  - {
      name: .env among others,
      scope: "tool:files.read_multiple_files",
      params: { paths: [/workspace/a, /workspace/.env.local] },
      expect: deny,
    }
  - {
      name: moving .env to another name,
      scope: "tool:files.move_file",
      params: { source: .env, destination: a.txt },
      expect: deny,
    }
  - {
      name: a path that is no text,
      scope: "tool:files.read_text_file",
      params: { path: [.env] },
      expect: deny,
    }
  - name: .env behind backslashes
    scope: tool:files.read_text_file
    params: { path: '/workspace/.env/a\..\..\b/..' }
    expect: deny
