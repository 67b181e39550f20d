fn main() -> std::process::ExitCode {
    escarp::main()
}
