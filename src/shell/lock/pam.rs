//! Linux-PAM, opened when it is first needed, so that Lamina builds and runs without it.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null_mut;

use anyhow::{Context, Result, ensure};
use libloading::Library;

const SUCCESS: c_int = 0;
const CONVERSATION_ERROR: c_int = 19;
const PROMPT_UNSEEN: c_int = 1;
const PROMPT_SEEN: c_int = 2;
const REFRESH_CREDENTIALS: c_int = 0x10;

/// What a module wants of the user.
pub enum Remark {
    Question(String),
    Notice(String),
}

/// Gives the answer to a question, or `None` to give up.
type Converse<'a> = &'a mut dyn FnMut(Remark) -> Option<CString>;

#[repr(C)]
struct Message {
    style: c_int,
    text: *const c_char,
}

#[repr(C)]
struct Response {
    text: *mut c_char,
    unused: c_int,
}

#[repr(C)]
struct Conversation {
    function: unsafe extern "C" fn(c_int, *const *const Message, *mut *mut Response, *mut c_void) -> c_int,
    data: *mut c_void,
}

type Start =
    unsafe extern "C" fn(*const c_char, *const c_char, *const Conversation, *const c_char, *mut *mut c_void) -> c_int;
type Step = unsafe extern "C" fn(*mut c_void, c_int) -> c_int;

/// # Safety
///
/// The arguments must be as pam_conv(3) has them, and `data` must point to a [`Converse`].
unsafe extern "C" fn converse(
    count: c_int,
    messages: *const *const Message,
    responses: *mut *mut Response,
    data: *mut c_void,
) -> c_int {
    // SAFETY: `data` is the pointer that `authenticate` gave, whose target outlives the transaction.
    let converse = unsafe { &mut *data.cast::<Converse<'_>>() };
    let mut answers = Vec::new();
    for index in 0..count.max(0) as usize {
        // SAFETY: Linux-PAM passes an array of `count` pointers to messages.
        let Message { style, text } = unsafe { messages.add(index).read().read() };
        // SAFETY: a text that is there ends with NUL, and lasts for the call.
        let text =
            if text.is_null() { String::new() } else { unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned() };
        let is_question = matches!(style, PROMPT_UNSEEN | PROMPT_SEEN);
        match converse(if is_question { Remark::Question(text) } else { Remark::Notice(text) }) {
            None if is_question => return CONVERSATION_ERROR,
            answer => answers.push(answer),
        }
    }
    // SAFETY: PAM frees the array and its texts with free(3), so they come from calloc and strdup. The array has a
    // zeroed entry for each answer, and `responses` is PAM's place for it.
    unsafe {
        let array = libc::calloc(answers.len().max(1), size_of::<Response>()).cast::<Response>();
        if array.is_null() {
            return CONVERSATION_ERROR;
        }
        for (index, answer) in answers.iter().enumerate() {
            (*array.add(index)).text = answer.as_ref().map_or(null_mut(), |answer| libc::strdup(answer.as_ptr()));
        }
        responses.write(array);
    }
    SUCCESS
}

/// Whether the rules in this file let the user in. It blocks for as long as they and `talk` take.
pub fn authenticate(rules: &Path, user: &CStr, mut talk: Converse<'_>) -> Result<bool> {
    let (folder, service) = rules
        .parent()
        .zip(rules.file_name())
        .filter(|_| rules.is_file())
        .with_context(|| format!("there is no {}", rules.display()))?;
    let (folder, service) = (CString::new(folder.as_os_str().as_bytes())?, CString::new(service.as_bytes())?);
    let conversation = Conversation { function: converse, data: (&raw mut talk).cast() };
    let mut handle = null_mut();
    // SAFETY: libpam runs nothing when it is opened, and the types are those of its header. Every pointer outlives the
    // transaction, whose handle is used only between a start that succeeded and its end.
    unsafe {
        let library = Library::new("libpam.so.0").context("PAM is not installed")?;
        let start = library.get::<Start>(b"pam_start_confdir")?;
        let (check, refresh) = (library.get::<Step>(b"pam_authenticate")?, library.get::<Step>(b"pam_setcred")?);
        let end = library.get::<Step>(b"pam_end")?;
        let started = start(service.as_ptr(), user.as_ptr(), &conversation, folder.as_ptr(), &mut handle);
        ensure!(started == SUCCESS, "PAM cannot use {}", rules.display());
        let verdict = check(handle, 0);
        if verdict == SUCCESS {
            refresh(handle, REFRESH_CREDENTIALS);
        }
        end(handle, verdict);
        Ok(verdict == SUCCESS)
    }
}
