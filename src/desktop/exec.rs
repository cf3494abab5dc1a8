//! The `Exec` key: its quoting and its field codes. No shell is involved.

/// What the field codes stand for. No files or URLs are ever passed.
pub(super) struct Fields<'a> {
    pub name: &'a str,
    pub icon: Option<&'a str>,
    pub file: &'a str,
}

/// The arguments of a command line, or `None` if it is empty or malformed.
pub(super) fn arguments(exec: &str, fields: &Fields) -> Option<Vec<String>> {
    let mut arguments = Vec::new();
    for word in split(exec)? {
        if word == "%i" {
            arguments.extend(fields.icon.into_iter().flat_map(|icon| ["--icon".to_owned(), icon.to_owned()]));
            continue;
        }
        let expanded = expand(&word, fields)?;
        if word.is_empty() || !expanded.is_empty() {
            arguments.push(expanded);
        }
    }
    let valid = !arguments.first()?.is_empty() && !arguments.iter().any(|argument| argument.contains('\0'));
    valid.then_some(arguments)
}

/// The specification has only double quotes, but entries in the wild use single ones and bare backslashes too.
fn split(exec: &str) -> Option<Vec<String>> {
    let mut words = Vec::new();
    let mut word: Option<String> = None;
    let mut quote = None;
    let mut characters = exec.chars().peekable();
    while let Some(character) = characters.next() {
        match (quote, character) {
            (None, ' ' | '\t' | '\n') => words.extend(word.take()),
            (None, '"' | '\'') => {
                quote = Some(character);
                word.get_or_insert_default();
            }
            (None, '\\') => word.get_or_insert_default().push(characters.next()?),
            (Some('"'), '\\') => {
                let escaped = characters.next_if(|next| matches!(next, '"' | '`' | '$' | '\\'));
                word.get_or_insert_default().push(escaped.unwrap_or('\\'));
            }
            (Some(open), _) if open == character => quote = None,
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    quote.is_none().then_some(words)
}

fn expand(word: &str, fields: &Fields) -> Option<String> {
    let mut expanded = String::new();
    let mut characters = word.chars();
    while let Some(character) = characters.next() {
        if character != '%' {
            expanded.push(character);
            continue;
        }
        match characters.next()? {
            '%' => expanded.push('%'),
            'c' => expanded.push_str(fields.name),
            'k' => expanded.push_str(fields.file),
            'f' | 'F' | 'u' | 'U' | 'i' | 'd' | 'D' | 'n' | 'N' | 'v' | 'm' => {}
            _ => return None,
        }
    }
    Some(expanded)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(exec: &str) -> Option<Vec<String>> {
        arguments(exec, &Fields { name: "My \"App\" %f", icon: Some("pic"), file: "/a.desktop" })
    }

    #[test]
    fn undoes_quoting_and_interprets_nothing_else() {
        let words = parse(r#""/opt/my app"  "a \"b\" \$c \\" "" $HOME;ls 'x y'"#).unwrap();
        assert_eq!(words, ["/opt/my app", r#"a "b" $c \"#, "", "$HOME;ls", "x y"]);
    }

    #[test]
    fn expands_field_codes_once() {
        let words = parse("app %U %i --name=%c %k 5%%").unwrap();
        assert_eq!(words, ["app", "--icon", "pic", "--name=My \"App\" %f", "/a.desktop", "5%"]);
    }

    #[test]
    fn refuses_malformed_lines() {
        for exec in ["", "%f", "\"\"", "app \"open", "app %z", "app %", "app a\0b"] {
            assert_eq!(parse(exec), None, "{exec:?}");
        }
    }
}
